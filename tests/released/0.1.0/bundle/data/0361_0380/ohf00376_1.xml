<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.sch" schematypens="http://purl.oclc.org/dsdl/schematron"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://pds.nasa.gov/pds4/pds/v1 https://pds.nasa.gov/pds4/pds/v1/PDS4_PDS_1N00.xsd">
  <Identification_Area>
    <logical_identifier>urn:nasa:pds:unofficial_scvdr_copy:data_ohf:ohf00376</logical_identifier>
    <version_id>1.0</version_id>
    <title>Magellan SCVDR orbit header product OHF00376.1 (synthetic data)</title>
    <information_model_version>1.23.0.0</information_model_version>
    <product_class>Product_Observational</product_class>
  </Identification_Area>
  <Observation_Area>
    <Time_Coordinates>
      <start_date_time>1990-09-15T16:22:21.817000Z</start_date_time>
      <stop_date_time>1990-09-15T16:59:27.817000Z</stop_date_time>
    </Time_Coordinates>
    <Investigation_Area>
      <name>Magellan</name>
      <type>Mission</type>
      <Internal_Reference>
        <lid_reference>urn:nasa:pds:context:investigation:mission.magellan</lid_reference>
        <reference_type>data_to_investigation</reference_type>
      </Internal_Reference>
    </Investigation_Area>
    <Observing_System>
      <Observing_System_Component>
        <name>Magellan</name>
        <type>Host</type>
        <Internal_Reference>
          <lid_reference>urn:nasa:pds:context:instrument_host:spacecraft.mgn</lid_reference>
          <reference_type>is_instrument_host</reference_type>
        </Internal_Reference>
      </Observing_System_Component>
      <Observing_System_Component>
        <name>Magellan Radar System</name>
        <type>Instrument</type>
        <Internal_Reference>
          <lid_reference>urn:nasa:pds:context:instrument:mgn.rdrs</lid_reference>
          <reference_type>is_instrument</reference_type>
        </Internal_Reference>
      </Observing_System_Component>
    </Observing_System>
    <Target_Identification>
      <name>Venus</name>
      <type>Planet</type>
      <Internal_Reference>
        <lid_reference>urn:nasa:pds:context:target:planet.venus</lid_reference>
        <reference_type>data_to_target</reference_type>
      </Internal_Reference>
    </Target_Identification>
  </Observation_Area>
  <File_Area_Observational>
    <File>
      <file_name>ohf00376_1.dat</file_name>
      <file_size unit="byte">474</file_size>
      <md5_checksum>195a9d8628cf7ee4870db9b845dda60c</md5_checksum>
      <comment>OHF00376.1 of volume MG_2101. Migrated from PDS3 by scvdr 0.1.0; not an official PDS release.</comment>
    </File>
    <Header>
      <offset unit="byte">0</offset>
      <object_length unit="byte">20</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The primary SFDU label.</description>
    </Header>
    <Header>
      <offset unit="byte">20</offset>
      <object_length unit="byte">174</object_length>
      <parsing_standard_id>7-Bit ASCII Text</parsing_standard_id>
      <description>The keyword SFDU.</description>
    </Header>
    <Table_Binary>
      <name>Orbit Header Data Table</name>
      <offset unit="byte">194</offset>
      <records>1</records>
      <Record_Binary>
        <fields>23</fields>
        <groups>2</groups>
        <record_length unit="byte">280</record_length>
        <Field_Binary>
          <name>SFDU_LABEL_AND_LENGTH</name>
          <field_number>1</field_number>
          <field_location unit="byte">1</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">20</field_length>
          <description>SFDU type, then the length of the rest of the record.</description>
        </Field_Binary>
        <Field_Binary>
          <name>ORBIT_NUMBER</name>
          <field_number>2</field_number>
          <field_location unit="byte">21</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Magellan orbit.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_ALTIMETRY_INVERSION_RECS</name>
          <field_number>3</field_number>
          <field_location unit="byte">25</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Records in the orbit's ANF.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_INVERSION_FIT_RECS</name>
          <field_number>4</field_number>
          <field_location unit="byte">29</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Records in the orbit's NFF.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_SIN_IMAGE_DATA_RECS</name>
          <field_number>5</field_number>
          <field_location unit="byte">33</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Records in the orbit's SIF.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_OBL_IMAGE_DATA_RECS</name>
          <field_number>6</field_number>
          <field_location unit="byte">37</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Records in the orbit's OIF.</description>
        </Field_Binary>
        <Field_Binary>
          <name>NUMBER_EMISSIVITY_DATA_RECS</name>
          <field_number>7</field_number>
          <field_location unit="byte">41</field_location>
          <data_type>SignedMSB4</data_type>
          <field_length unit="byte">4</field_length>
          <description>Records in the orbit's EDF.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>1</group_number>
          <repetitions>4</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">45</group_location>
          <group_length unit="byte">4</group_length>
          <Field_Binary>
            <name>SPARE</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Not used.</description>
          </Field_Binary>
        </Group_Field_Binary>
        <Field_Binary>
          <name>FIRST_INVERSION_FOOTPRINT_TIME</name>
          <field_number>8</field_number>
          <field_location unit="byte">49</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Time of the ANF's first footprint, TDB since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>LAST_INVERSION_FOOTPRINT_TIME</name>
          <field_number>9</field_number>
          <field_location unit="byte">57</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Time of the ANF's last footprint, TDB since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FIRST_FIT_FOOTPRINT_TIME</name>
          <field_number>10</field_number>
          <field_location unit="byte">65</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Time of the NFF's first footprint, TDB since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>LAST_FIT_FOOTPRINT_TIME</name>
          <field_number>11</field_number>
          <field_location unit="byte">73</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Time of the NFF's last footprint, TDB since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FIRST_SIN_IMAGE_FOOTPRINT_TIME</name>
          <field_number>12</field_number>
          <field_location unit="byte">81</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Time of the SIF's first footprint, TDB since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>LAST_SIN_IMAGE_FOOTPRINT_TIME</name>
          <field_number>13</field_number>
          <field_location unit="byte">89</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Time of the SIF's last footprint, TDB since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FIRST_OBL_IMAGE_FOOTPRINT_TIME</name>
          <field_number>14</field_number>
          <field_location unit="byte">97</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Time of the OIF's first footprint, TDB since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>LAST_OBL_IMAGE_FOOTPRINT_TIME</name>
          <field_number>15</field_number>
          <field_location unit="byte">105</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Time of the OIF's last footprint, TDB since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>FIRST_EMISSIVITY_FOOTPRINT_TIME</name>
          <field_number>16</field_number>
          <field_location unit="byte">113</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Time of the EDF's first footprint, TDB since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>LAST_EMISSIVITY_FOOTPRINT_TIME</name>
          <field_number>17</field_number>
          <field_location unit="byte">121</field_location>
          <data_type>IEEE754MSBDouble</data_type>
          <field_length unit="byte">8</field_length>
          <unit>SECONDS</unit>
          <description>Time of the EDF's last footprint, TDB since J2000.</description>
        </Field_Binary>
        <Field_Binary>
          <name>AVERAGE_ORBIT_PERIAPSIS_TIME</name>
          <field_number>18</field_number>
          <field_location unit="byte">129</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">15</field_length>
          <description>Predicted periapsis, as a spacecraft clock reading.</description>
        </Field_Binary>
        <Field_Binary>
          <name>AVERAGE_SEMI_MAJOR_AXIS</name>
          <field_number>19</field_number>
          <field_location unit="byte">144</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">23</field_length>
          <unit>KM</unit>
          <description>Major version of the AVERAGE_SEMI program.</description>
        </Field_Binary>
        <Field_Binary>
          <name>AVERAGE_ECCENTRICITY</name>
          <field_number>20</field_number>
          <field_location unit="byte">167</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">23</field_length>
          <description>Predicted eccentricity, as text.</description>
        </Field_Binary>
        <Field_Binary>
          <name>AVERAGE_INCLINATION</name>
          <field_number>21</field_number>
          <field_location unit="byte">190</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">23</field_length>
          <unit>DEGREES</unit>
          <description>Predicted inclination in J2000, as text.</description>
        </Field_Binary>
        <Field_Binary>
          <name>AVERAGE_ASCENDING_NODE_LONGITUDE</name>
          <field_number>22</field_number>
          <field_location unit="byte">213</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">23</field_length>
          <unit>DEGREES</unit>
          <description>Predicted ascending node in J2000, as text.</description>
        </Field_Binary>
        <Field_Binary>
          <name>AVERAGE_ARGUMENT_OF_PERIAPSIS</name>
          <field_number>23</field_number>
          <field_location unit="byte">236</field_location>
          <data_type>ASCII_String</data_type>
          <field_length unit="byte">23</field_length>
          <unit>DEGREES</unit>
          <description>Predicted angle from node to periapsis, as text.</description>
        </Field_Binary>
        <Group_Field_Binary>
          <group_number>2</group_number>
          <repetitions>22</repetitions>
          <fields>1</fields>
          <groups>0</groups>
          <group_location unit="byte">259</group_location>
          <group_length unit="byte">22</group_length>
          <Field_Binary>
            <name>SPARE</name>
            <field_number>1</field_number>
            <field_location unit="byte">1</field_location>
            <data_type>UnsignedByte</data_type>
            <field_length unit="byte">1</field_length>
            <description>Not used.</description>
          </Field_Binary>
        </Group_Field_Binary>
      </Record_Binary>
    </Table_Binary>
  </File_Area_Observational>
</Product_Observational>
